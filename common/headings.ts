/** Every heading of a table that is read has one of these words. Other text is spared a closer look. */
export const MAY_BE_HEADING =
  /ur[il].?stem|cs.?(uri|method)|sc.?status|request.?uri|result.?code|time.?(stamp|generated|taken)|item.?type|custom.?dimensions|role.?name|duration/i;
