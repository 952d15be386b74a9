"""Rules and swarms from the literature. They prove nothing; `trigen compare` measures them."""
