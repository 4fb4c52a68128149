from django.contrib import admin
from django.urls import include, path

handler500 = "faultdb.web.failures.server_error"

urlpatterns = [
    path("admin/password-reset/", include("faultdb.curation.password_reset")),
    path("admin/", admin.site.urls),
    path("api/v1/", include("faultdb.api.urls")),
    path("ogc/", include("faultdb.api.ogc.urls")),
    path("", include("faultdb.web.urls")),
]
