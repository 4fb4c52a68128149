from rest_framework import exceptions
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle
from rest_framework.viewsets import GenericViewSet

from faultdb.errors import Throttled
from faultdb.runs.throttle import MINUTE, check_rate


class ComputationThrottle(BaseThrottle):
    """Counts the view's `cost`, in hazard curves, against the allowance that a client has on pages too."""

    def allow_request(self, request: Request, view: GenericViewSet) -> bool:
        try:
            if view.cost:
                check_rate(request._request, view.cost)
        except Throttled as refusal:
            throttled = exceptions.Throttled(detail=str(refusal))
            throttled.wait = MINUTE.seconds  # set apart, or DRF would add it to the message
            raise throttled from None
        return True
