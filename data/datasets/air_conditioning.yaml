title: "An aircraft's air conditioning: time to failure"
source: Linhart and Zucchini (1986)
used_in: barretosouza2013, section 6, first set
unit: hours
divided_by: 1
count: 30
sha256: "82271678076d550495be796a09fb0713aac484928b2bfb3f52593bf185e315ee"
notes: >-
  The paper states no unit; the series goes back to Proschan (1963), who gives hours.
