/* Runs a job on dem.tif in a program that has its own GDAL, and says what became of the process. */
#define _POSIX_C_SOURCE 200809L

#include <gdal.h>
#include <signal.h>
#include <stdio.h>
#include <terrasight.h>

static const char *const OPTIONS = "{\"dem\": \"dem.tif\", \"out\": \"out.tif\", \"at\": [502115, 4998185]}";

static int32_t print_report(void *data, const char *report) {
    (void)data;
    return puts(report) < 0;
}

static void say_changes(const char *when, GIntBig cache) {
    struct sigaction action;
    sigaction(SIGBUS, NULL, &action);

    printf("%s: %s handler, %s cache\n", when, action.sa_handler == SIG_DFL ? "same" : "new",
           GDALGetCacheMax64() == cache ? "same" : "new");
}

int main(void) {
    const GIntBig cache = GDALGetCacheMax64();

    if (terrasight_run_job(NULL, "viewshed", OPTIONS, NULL, print_report, NULL) != TERRASIGHT_OK) {
        puts(terrasight_last_error());
        return 1;
    }
    say_changes("after a job", cache);

    const int status = terrasight_run_job(NULL, "viewshed", "{\"dam\": 1}", NULL, NULL, NULL);
    printf("an unknown option: %d\n", status == TERRASIGHT_ERROR_ARGUMENT);

    terrasight_tune_process();
    terrasight_run_job(NULL, "prepare", "{\"dem\": \"dem.tif\"}", NULL, NULL, NULL);
    say_changes("after tuning", cache);
    return 0;
}
