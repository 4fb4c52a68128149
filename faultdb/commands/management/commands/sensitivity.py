from faultdb.commands.site_command import SiteCommand


class Command(SiteCommand):
    help = "Show the spread of hazard at a site from slip-rate uncertainty, and the faults that matter most."
    product, rows = "sensitivity", "faults"
    brief = [
        "name",
        "variance_share",
        "share",
        "slip_rate_min",
        "slip_rate",
        "slip_rate_max",
        "low_g",
        "high_g",
    ]
    headline = "{level_g} g, from {low_g} to {high_g} g at 2σ. Faults with no bounds give {unbounded_share}."
