title: "Hard drives: time to failure"
source: Backblaze hard drive test data
used_in: gitifar2016, appendix, second set
unit: days
divided_by: 1000
count: 100
sha256: "7ba7aa65a71610ecdea39052c71c435e2a79da6a8c463d2e4dcf14da5853032a"
notes: >-
  100 of 52,422 drives. The paper gives no censoring flags and treats every time as a failure.
