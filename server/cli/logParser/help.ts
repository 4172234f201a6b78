export const LOG_PARSER_HELP = `
The query is in double quotes, or file:query.sql?name=value+other=value.

Switches:
  -i:FORMAT          IISW3C, W3C, HTTPERR, IIS or NCSA (default: detected from the logs)
  -o:FORMAT          NAT, CSV, TSV or W3C (default: by the extension after INTO)
  -recurse:N         descend N levels of folders; -1 for all
  -minDateMod:TIME   skip files last changed before "2024-03-01 14:10:00"
  -iCodepage:N       the code page of lines that are not UTF-8
  -e:N               fail if more than N lines are malformed
  -headers:OFF       omit the column headings
  -oTsFormat:FORMAT  how to write timestamps (default: yyyy-MM-dd hh:mm:ss)
  -fileMode:N        0 appends to a file that exists, 1 replaces it, 2 keeps it
  -stats:OFF         omit the statistics
  -q                 omit the statistics, the notices and the headings of NAT
  -queryInfo         print the query as SQL, and do not run it`;
