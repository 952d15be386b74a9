"""The steps of a run that go through a case's stages one by one."""
