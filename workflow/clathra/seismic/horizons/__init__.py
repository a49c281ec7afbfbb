"""The seafloor, the BSR and trace attributes."""
