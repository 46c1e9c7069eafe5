#include "legend.h"

void start_legend(struct legend *legend, const terrasight_observer *observers, size_t count)
{
    uint32_t *bits = G_malloc(count * sizeof *bits);

    check(terrasight_observers_groups(observers, count, bits));
    for (size_t i = count; i-- > 0;)
        legend->names[bits[i]] = observers[i].group ? observers[i].group : observers[i].name;
    G_free(bits);
    Rast_init_cell_stats(&legend->cells);
}

void write_legend(struct legend *legend, const char *map, const char *title)
{
    struct Categories categories;
    CELL value;
    long cells;

    Rast_init_cats(title, &categories);
    Rast_rewind_cell_stats(&legend->cells);
    while (Rast_next_cell_stat(&value, &cells, &legend->cells)) {
        char *label = G_store(value ? "" : _("none"));

        for (int bit = 0; bit < 31; bit++) {
            char *before = label;

            if (value >> bit & 1) {
                G_asprintf(&label, "%s%s%s", before, *before ? " + " : "", legend->names[bit]);
                G_free(before);
            }
        }
        Rast_set_c_cat(&value, &value, label, &categories);
        G_free(label);
    }
    Rast_write_cats(map, &categories);
}
