"""Every recipe, and every form of stored source, by name."""

from hazard.errors import known_name
from hazard.recipes import anderson_1979, recipe_1996, recipe_2002
from hazard.recipes.recipe import Recipe
from hazard.recipes.ucerf3 import recipe as ucerf3

RECIPES = {era.RECIPE.name: era.RECIPE for era in (recipe_1996, recipe_2002, ucerf3, anderson_1979)}
FORMS = {form.name: form for recipe in RECIPES.values() for form in recipe.forms}
RATES_ONLY = anderson_1979.RECIPE.name  # the recipe that has no ground motion
PARENTLESS_RECIPE = recipe_2002.RECIPE.name  # of a draft that starts empty


def find_recipe(name: str) -> Recipe:
    return RECIPES[known_name(name, RECIPES, "recipe")]
