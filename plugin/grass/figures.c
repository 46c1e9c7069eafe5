#include "figures.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

struct printing define_printing(void)
{
    const char *section = _("Print");
    struct printing printing;

    printing.shell = define_flag('g', _("Print the figures in shell script style"), section);
    printing.format = define_option("format", TYPE_STRING, NULL, _("Print the figures in this format"), section);
    printing.format->options = "shell,json";
    G_option_exclusive(printing.shell, printing.format, NULL);
    return printing;
}

static void print_json(const struct figure *figures)
{
    printf("{");
    for (const struct figure *figure = figures; figure->name; figure++) {
        printf("%s\"%s\": ", figure == figures ? "" : ", ", figure->name);

        if (isfinite(figure->value))
            printf("%.15g", figure->value);
        else
            printf("null");
    }
    printf("}\n");
}

void print_figures(const struct printing *printing, const struct figure *figures)
{
    const char *format = printing->format->answer;

    if (format && strcmp(format, "json") == 0) {
        print_json(figures);
    } else if (format || printing->shell->answer) {
        for (const struct figure *figure = figures; figure->name; figure++)
            printf("%s=%.15g\n", figure->name, figure->value);
    }
}
