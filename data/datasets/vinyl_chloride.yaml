title: "Vinyl chloride in clean upgradient monitoring wells"
source: Bhaumik et al. (2009)
used_in: barretosouza2013, section 6, second set
unit: mg/L
divided_by: 1
count: 34
sha256: "94a35f205925d2b33e3efcc2f79d05c7d5787bcbfcd5003f8b63c5084aaa7684"
notes: >-
  Concentrations, not times. The unit is as the paper states it.
