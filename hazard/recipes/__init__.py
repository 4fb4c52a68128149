"""How each era turns records into sources, and how an edit acts. `registry` lists the recipes."""
