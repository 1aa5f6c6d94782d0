from hypothesis import settings

import compoundlife

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")

compoundlife.power_series("twenty", {1: 1, 20: 1})
