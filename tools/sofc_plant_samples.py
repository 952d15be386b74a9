"""Solve the default SOFC plant at each load, and write cases/data/sofc_plant.json.

python tools/sofc_plant_samples.py
"""

from trigen.cases.devices.sofc_plant import samples
from trigen.cases.schema.units.sofc_plant import SofcPlantDevice

if __name__ == "__main__":
    device = SofcPlantDevice(model="sofc_plant")
    samples.write(samples.SHIPPED, samples.cache_key(device), list(samples.solved_rows(device)))
