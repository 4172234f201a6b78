/** The heading row of every table that we can read matches this. Other text needs no closer look. */
export const MAY_BE_HEADING =
  /ur[il].?stem|cs.?(uri|method)|sc.?status|request.?uri|result.?code|time.?(stamp|generated|taken)|item.?type|custom.?dimensions|role.?name|duration|status|response|\b(_raw|rawdata)\b|(time|date|\bts\b).{0,300}(message|msg|log|line|content|payload)|^"?@?(message|log|line)\b/i;
