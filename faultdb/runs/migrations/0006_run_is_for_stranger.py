from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("runs", "0005_cancelling_and_idempotency_keys"),
    ]

    operations = [
        migrations.AddField(
            model_name="run",
            name="is_for_stranger",
            field=models.BooleanField(db_default=False, default=False),
        ),
    ]
