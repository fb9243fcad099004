"""Users' own problems: as they are stated, their constants and solutions, and the forms that the papers need."""
