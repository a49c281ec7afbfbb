"""The viewer: one offline page for each line, on which a user reviews its picks."""
