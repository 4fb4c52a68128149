from faultdb.commands.site_command import SiteCommand


class Command(SiteCommand):
    help = "Split the hazard at a site by magnitude, distance, epsilon and fault."
    default_format = "json"
    product, rows = "deaggregation", "sources"
    brief = ["name", "share", "magnitude", "distance", "epsilon"]
    headline = (
        "{level_g} g. Mean M {mean[magnitude]} at {mean[distance]} km, epsilon {mean[epsilon]}; "
        "mode M {mode[magnitude]} at {mode[distance]} km."
    )
