title: "Leukemia patients: lifetime"
source: Abouammoh, Abdulghani and Qamber (1994)
used_in: mahmoudi2014, section 7
unit: days
divided_by: 1
count: 40
sha256: "b0c6dd9420006ce890854afbb1fbd65f3cb7d41127592f0c98309e93e6dd22e9"
notes: >-
  The paper does not print these data, and the original source was not consulted. These 40 values
  are used because they reproduce the paper's Table 5.
