"""Tables of observers as people save them, well and badly."""

CLEAN = 'id,x,y,observer_height\nMühle,502115.5,4998185.25,12.5\n"Tor, West",500915,4999385,\n'
TABLES = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows-1252": CLEAN.encode("cp1252"),
    "classic mac, no last line end": CLEAN.strip().replace("\n", "\r").encode(),
    "semicolons": "sep=;\nid;x;y;observer_height\nMühle;502.115,5;4998185,250;12,5\nTor, West;500915;4 999 385;\n".encode(),
    "tabs": "id\tx\ty\tobserver_height\nMühle\t502115,5\t4998185,25\t12,5\nTor, West\t500915\t4999385\n".encode(
        "utf-16"
    ),
    "headings": CLEAN.replace(
        "id,x,y,observer_height", ' ID , Easting (m),"NORTHING",Observer Height'
    ).encode(),
    "title and blank rows": (
        "Masts, spring survey,,\n\n" + CLEAN.replace("\n", "\n,,,\n\n") + "# end\n"
    ).encode(),
    "thousands with points": "id;x;y;observer_height\nMühle;502.115,5;4.998.185,25;12,5\nTor, West;500.915;4.999.385;\n".encode(),
    "a row of units": CLEAN.replace("height\n", "height\n-,[m],m,m\n").encode(),
    "empty columns": CLEAN.replace("\n", ",,\n").encode(),
    "thousands": CLEAN.replace("502115.5", '"502,115.5"')
    .replace("4999385", "4.999385E+06")
    .encode(),
}

NAMES_BY_ENCODING = {
    "cp1251": ["Северная башня", "Южный холм", "Мачта у реки"],
    "gbk": ["北山风电场", "南岭观测塔", "东湖一号机组"],
    "shift_jis": ["北の展望台", "みなみ風車", "東山タワー"],
    "euc_kr": ["북쪽 전망대", "남산 타워", "동해 풍력"],
    "cp1252": ["Mühlenberg", "Côte d’Or", "Ærø"],
    "utf-16": ["Łódź", "北山"],
}

#: The lines of each table, and what its error has to name. `{here}` stands for a point on the terrain.
BAD_TABLES = [
    (["id,x,y,OFFSETA", "T7,{here},tall"], ["line 2", "T7", "OFFSETA", '"tall"']),
    (["x,y,radius", "{here},5", "", "{here},-5"], ["line 4", "radius", '"-5"']),
    (["x,y,radius,radius_in", "{here},5,50"], ["line 2", "radius_in", '"50"']),
    (["x,y,max_distance", '502115,4998185,"1,500"'], ["max_distance", "thousands"]),
    (["x;y", "502.115;4998185"], ["line 2", "field x", "thousands"]),
    (["x,y", "500100,"], ["line 2", "field y"]),
    (["x,y", "500100,5,4999000,5"], ["line 2", "4 values"]),
    (["x,y,id", '{here},"open', "{here},next"], ["line 2", "quote"]),
    (["a,b", "1,2"], ["x and y"]),
    (["x,y"], ["no observer"]),
]
