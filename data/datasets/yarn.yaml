title: "Polyester and viscose yarn at 2.3% strain: cycles to failure"
source: Picciotto (1970), as given by Quesenberry and Kent (1982)
used_in: rahmouni2018, Table 5
unit: cycles
divided_by: 1
count: 100
sha256: "36e084b081954d6e8357cbb2963ac7069a03df8184f83cd6c7d3e651e1b4f54f"
notes: >-
  In the order of the printed table, row by row.
