# Released results that were wrong: the command, then each reason with the places that it changes.
audit --paper barretosouza2013 --table 3 --json:
  The value with the cause was the printed number, not a value at one point:
    - /json/cells/0/alternative
    - /json/cells/2/alternative
    - /json/cells/4/alternative
    - /json/cells/8/alternative
    - /json/cells/10/alternative
    - /json/cells/13/alternative
    - /json/cells/14/alternative
  The p-value was asymptotic, in a table of exact ones:
    - /json/cells/3/computed
    - /json/cells/7/computed
    - /json/cells/11/computed
    - /json/cells/15/computed
    - /json/cells/19/computed
