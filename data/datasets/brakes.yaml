title: "Right rear brakes of D9G-66A tractors: time to failure"
source: Barlow and Campo (1975)
used_in: rahmouni2018, Table 4
unit: hours
divided_by: 1
count: 107
sha256: "19ba2416a15933b68e88e7704e783393f6573d94e93eb1b2216c8f41c3df8b94"
notes: >-
  In the order of the printed table, row by row.
