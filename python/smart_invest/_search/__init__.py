"""The search for the cheapest point. `methods` knows only a cost function; the rest supply it."""
