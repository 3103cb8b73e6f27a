"""Fields that no search has found: those of a file, or of a coded stream."""
