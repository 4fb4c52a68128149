from django.urls import path, re_path

from faultdb.api.ogc import views

COLLECTION = "collections/<str:slug>"

app_name = "ogc"
urlpatterns = [
    path("", views.LandingPage.as_view(), name="landing"),
    path("api", views.Definition.as_view(), name="definition"),
    path("api.html", views.Manual.as_view(), name="manual"),
    path("conformance", views.Conformance.as_view(), name="conformance"),
    path("collections", views.Collections.as_view(), name="collections"),
    path(COLLECTION, views.Collection.as_view(), name="collection"),
    path(f"{COLLECTION}/schema", views.FeatureSchema.as_view(), name="schema"),
    path(f"{COLLECTION}/items", views.Items.as_view(), name="items"),
    path(f"{COLLECTION}/items/<str:section>", views.Item.as_view(), name="item"),
    re_path("", views.no_resource, name="no-resource"),
]
