from django.db import migrations, models

KINDS = ("faults", "background", "zones", "deep", "cascadia", "neighbours")


class Migration(migrations.Migration):
    dependencies = [("faults", "0005_check_rows_by_statement")]

    operations = [
        migrations.RemoveConstraint(model_name="sourcerevision", name="known_source_kind"),
        migrations.AlterField(
            model_name="sourcerevision",
            name="kind",
            field=models.CharField(choices=[(kind, kind) for kind in KINDS], max_length=12),
        ),
        migrations.AddConstraint(
            model_name="sourcerevision",
            constraint=models.CheckConstraint(
                condition=models.Q(("kind__in", KINDS)), name="known_source_kind"
            ),
        ),
    ]
