from django.urls import path

from faultdb.web import basemap, hazard_data, pages

urlpatterns = [
    path("", pages.home, name="home"),
    path("basemap.json", basemap.view, name="basemap"),
    path("versions/<str:version>/", pages.version, name="version"),
    path("versions/<str:version>/faults.json", hazard_data.faults, name="version_faults"),
    path("versions/<str:version>/status.json", hazard_data.status, name="version_status"),
    path("versions/<str:version>/map.json", hazard_data.grid, name="version_map"),
    path("versions/<str:version>/curve.json", hazard_data.curve, name="version_curve"),
]
