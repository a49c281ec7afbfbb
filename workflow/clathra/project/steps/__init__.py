"""Steps that read a user's files and call a stage. The scripts and the library share them."""
