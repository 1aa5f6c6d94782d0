title: "Product D2: time to failure"
source: Hong and Meeker (2013), Technometrics 55, 135-149
used_in: gitifar2016, appendix, third set
unit: weeks
divided_by: 100
count: 100
sha256: "32060c4f2e1588146a8253994251639f9b334f304a14c77ef42c4c49fd955e2c"
notes: >-
  100 of 1,800 units. The paper gives no censoring flags and treats every time as a failure.
