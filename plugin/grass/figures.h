/* The figures of a run, printed for scripts. */
#ifndef FIGURES_H
#define FIGURES_H

#include "host.h"

struct figure {
    const char *name;
    double value;
};

struct printing {
    struct Flag *shell;
    struct Option *format;
};

struct printing define_printing(void);
/* Prints figures, which end with one whose name is NULL, if the user asked for them. */
void print_figures(const struct printing *printing, const struct figure *figures);

#endif
