from django.contrib import admin
from django.urls import include, path

from faultdb.web import health

urlpatterns = [
    path("health", health.view),
    path("admin/", admin.site.urls),
    path("api/v1/", include("faultdb.api.urls")),
    path("", include("faultdb.web.urls")),
]
