#include "sight.h"

struct limits define_limits(void)
{
    const char *section = _("Settings");
    struct limits limits;

    limits.altitude = define_length("observer_altitude", NULL, _("Altitude of the eye, in place of its height above the ground"), section);
    limits.min_distance = define_length("min_distance", "0", _("Distance from which on targets count"), section);

    limits.pitch = define_option("pitch", TYPE_DOUBLE, NULL, _("Angles above level between which targets count, in degrees"), section);
    limits.pitch->key_desc = "low,high";
    return limits;
}

void set_limits(terrasight_observer *observer, const struct limits *limits, const struct common *common)
{
    observer->min_distance = length(limits->min_distance);

    if (limits->altitude->answer) {
        if (common->observer_elevation->count > 0)
            G_fatal_error(_("Give either observer_elevation or observer_altitude"));
        observer->use_altitude = 1;
        observer->altitude = length(limits->altitude);
    }

    if (limits->pitch->answer) {
        observer->pitch_low = number(limits->pitch, limits->pitch->answers[0]);
        observer->pitch_high = number(limits->pitch, limits->pitch->answers[1]);
    }
}

struct radio define_radio(void)
{
    const char *section = _("Radio");
    struct radio radio;

    radio.frequency = define_option("frequency", TYPE_STRING, NULL, _("Frequency in megahertz, or with a unit such as 2.4GHz"), section);
    radio.share = define_option("fresnel_share", TYPE_DOUBLE, "0.6", _("Share of the first Fresnel zone that has to be clear"), section);
    return radio;
}

void set_radio(terrasight_options *options, const struct radio *radio)
{
    if (radio->frequency->answer)
        check(terrasight_parse_frequency(radio->frequency->answer, &options->frequency));
    options->fresnel_share = number(radio->share, radio->share->answer);
}
