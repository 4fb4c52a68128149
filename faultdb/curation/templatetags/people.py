from django import template
from django.conf import settings

from faultdb.faults.selectors.waiting import waiting_for

register = template.Library()
register.simple_tag(waiting_for)


@register.simple_tag
def sends_mail() -> bool:
    return bool(settings.FAULTDB_EMAIL)
