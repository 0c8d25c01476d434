"""Small synthetic planning problems, and what a planner takes for granted about each."""
