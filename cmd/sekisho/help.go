package main

// These are the commands' long help texts. They are the reference for rare cases and for JSON, which the manual leaves out.

const rootHelp = `Edit, check and maintain a Sekisho policy in its database.
Running services see each change at their next check.

The database is sqlite:PATH, mysql://user:password@host:port/name or postgres://…
Prefer $` + databaseVariable + ` to --db, which shows the password in the process list.
Messages mask the password.

If the service has its own model, name it with --model. Its matcher may call the service's
own functions, but then you cannot use --config.

export, lint, check, list and who-can need only SELECT, and none of Sekisho's own tables.
So they also work on another program's casbin_rule.

Results go to standard output. Warnings, errors and progress go to standard error.
Control characters are printed as escapes, such as \x1b, so they cannot steer a terminal.

With --json, the result is one object, whose fields are in each command's help. A row is an
array, such as ["g", "user:7", "editor", "project:1"]. A grant that ends has one more
element, such as {"until": "2027-01-31T15:00:00Z"}. A failure has error and exit_code.

Exit codes:
  0    done; for check, allow
  1    a file or row was refused, nothing was revoked or undone, or lint has findings;
       for check, deny and nothing else
  2    wrong command, flags or arguments; with --config, also a wrong file, operation or ID
  3    the database failed or has no usable policy, or the model or a limit rules out an answer
  4    the policy is not at --if-revision
  5    the commit got no answer; the change is whole or absent, and safe to repeat
  130  interrupted; a change is whole or absent`

// changeHelp ends the help of every command that changes rows.
const changeHelp = `

A change makes one revision, or none if nothing changes. If it touches a row that another
program has just stored, that row is first taken in as a revision of its own.

If a change leaves nobody with "policy, Edit" in *, the command warns and still makes it.
Somebody whose right ends does not count. The warning knows only policy rows. It is not given
under a model that needs a function of your program.

A dry run creates nothing. With --config it also lists up to 200 gains and losses, and leaves
out what somebody holds anyway. That needs a model under which lists work.

JSON: ` + outcomeFields + `.
A dry run with --config adds preview, as in the admin API.`

const outcomeFields = "revision, changed, dry_run, reordered, added, removed"

// importHelp is a format for the limits on rows and MiB.
const importHelp = `Add a file's rows, all or none, and create the tables if need be.

FILE is Casbin's CSV, a sheet saved as CSV, or a dump of the table; - is standard
input. It may have up to %d rows and %d MiB. On a terminal, 5,000 rows or more
get a progress bar.

It warns of swapped values, of a person given as a role, and of an effect or a pattern that
the model ignores. With --config it also warns of unknown domains and people, and of an object
or action that is close to a known one. It names the first 20 such lines, and imports them as
they are. Use --dry-run to see the warnings first.` + changeHelp + `
An import also has read, repeats and encoding.`

const grantHelp = `Give a subject a role in a domain, and create the tables if need be.
The domain '*' is everywhere; quote it, or the shell puts file names in its place.
A grant replaces the same grant with another end. Without --until, it is permanent.

--admin gives the permissions policy, Watch and policy, Edit in * to the subject directly.
Spell the subject as the service does: user:1, not 1.

It refuses a row whose values seem to be swapped, unless you add --force:

  viewer user:8 '*'               a name that starts with "user:" is a person, not a role
  user:8 '*' viewer               * is a domain
  user:8 comic:1 editor           the policy has editor as a role, and not comic:1
  --type p editor comic Edit '*'  the domain is not second
  --type p editor '*' Edit comic  the policy mostly has Edit as an action

Under your own model, only the first and the last of these are found. With bare subjects,
nothing shows that "viewer alice '*'" is swapped.

Without --model or --force, it refuses a permission if none of the stored ones fits the default model.

It warns of a role without permissions, and of a grant of one person to another.
With --config it refuses a domain of an unknown kind, or one that does not exist. It then also
warns of an unknown person, and of an object or action that is close to a known one.` + changeHelp

const revokeHelp = `Remove a grant, or any other rows, however bad. A grant goes whatever its end.
If no such row is stored it fails, since a mistyped revoke leaves the right in place.

If most rows do not fit the default model, --bad stops until you name a model with --model.
Beside another program's policy table, revoke creates Sekisho's own tables.` + changeHelp

const undoHelp = `Remove the rows that a revision added, and add back those that it removed, as a
new change. Later revisions stay.

Rows that come back go to the end of the order. That matters only under a model in which
order decides. Rows that do not fit the model cannot come back; --skip-bad restores the rest.

A grant comes back with the end that it had. One that has been changed since is left alone,
with a warning. If nothing else is left to undo, the command fails.` + changeHelp

const exportHelp = `Print all rows as Casbin's CSV, in their order. Nothing is written to the database.

A row that does not fit the model becomes a comment, which no import brings back.
If no row fits, the export fails, so that a missing --model cannot give an empty backup.

JSON: rows, and bad, each with id, row and problem.`

const logHelp = `Show the history, newest first. Times are in UTC.

JSON: revision; before, if there is a next page; and entries, each with revision, time,
author, reason, outside, reordered, added, removed and omitted.`

// questionHelp is a part of the help of every command that asks about an operation.
const questionHelp = `

Your tables and the policy table must be in the same database. Each run reads the whole
policy table, so it sees another program's edit at once.

If a table grant's from or until holds times without a zone, set TZ to the service's zone.
On MySQL, also give the URL the service's loc.

In a script, put -- before the arguments, since a subject or an ID may start with "-".`

const namesHelp = `

It prints one name a line. A name that holds a control character, or starts with a quote,
is printed as a quoted Go string. The model must be one under which lists work.`

const checkHelp = `Decide whether a subject may do an operation to all of some things, and say why.
The first word is allow or deny, and the exit code 0 or 1. An error has a higher code.` + questionHelp + `

JSON: allowed, and verdicts. A verdict has target, allowed, step (the one that failed, or 0),
detail, chain and grounds. A ground has permission and grants. Each of those grants has grant
and, unless it is a policy row, a source with name, table and row.`

const listHelp = `Print every ID on which a subject may do an operation, in the order of the key column.
If it fails, it prints none.` + namesHelp + questionHelp + `

JSON: kind, and ids as strings.`

const whoCanHelp = `Print every subject that may do an operation to a thing: users, teams and roles, sorted.
Where everyone may, or every signed-in user, that role stands for them.` + namesHelp + questionHelp + `

JSON: subjects.`

const lintHelp = `Look for likely mistakes, in the database or else in FILE (- is standard input).
The exit code is 1 if there are any. Each finding has one of these codes.

Errors:
  bad-row          The row does not fit the model. In a file, this is reported by line.
  too-deep         A role is more than 10 grants from a subject, who therefore lacks it.
  unknown-kind     The row's domain is of no kind that can be a domain. (--config)
  missing-domain   The row is on a thing that does not exist. (--config)

Warnings:
  look-alike       A name only looks like prefix:id or *. It may have a full-width character
                   or a stray space, as in "user: 7". grant and import warn of these too.
  person-as-role   A grant has a person as its role, and so gives all of that person's rights.
  swapped-values   A row's values seem to be swapped. The finding gives the likely row.
  ignored-effect   Under your model, a permission does not allow or deny as it says.
                   For example, Casbin does not take "Deny" for "deny".
  ignored-pattern  A value looks like a pattern, such as user:*, but the model compares it
                   letter for letter.
  cycle            Roles hold one another. One cycle is shown for each group of such roles.
  role-without-permissions
                   A role is granted, but leads to no permission. Without --config, a team
                   whose rights all come from table grants looks like this too.
  near-miss        Two names differ only in case, width, spacing, or - for _. Or two actions,
                   objects, kinds or prefixes differ by one letter.
  redundant-row    The row is stored twice, is covered by the same row in *, or gives what is
                   inherited anyway. A grant that ends covers no other.
  ended-grant      These grants have ended. "sekisho revoke --ended" removes them.
  unfinished       The roles were too tangled to search in full for cycles and depth.
  unknown-person   The table of people does not have the row's person. (--config)
  empty-group      A grant is to a group that nobody is in. (--config)
  soft-deletes     A table has deleted_at and no soft_delete, or that column has a default. (--config)
  missing-index    A declaration needs an index, or no index keeps a key or a login unique.
                   The finding gives the CREATE INDEX. (--config)

Cycles and depth count only grants that can apply together: those in *, and those in at most one
domain of each kind. Lint misses a grant that is covered by one in an enclosing domain.
Under a model that differs in meaning from the default, it does not look for roles without
permissions, for near misses, or for redundant rows other than repeats.

With --config, lint wants an index that starts with each of these columns:
  - a table grant's subject, if that is a column;
  - the domain of a table grant to a constant or a team, unless each row is itself the domain;
  - the nests column of a kind that nests, and also its in column.

A team is a subject with a prefix other than "user:", or one that another table grant gives as
a role. An index on an expression does not count, nor does a full-text, invisible or unfinished one.
A partial index counts if it leaves out only soft-deleted rows, or nulls of its first column.
A view gets no advice, so index the tables beneath it. On a busy PostgreSQL table, add
CONCURRENTLY to the statement.

Up to 100 mistakes in the declarations are reported at once. Broken YAML stops the reading.
A declaration is compared with the database only when it and those that it rests on are right.
The "people" section waits for all the others. So mending one mistake can reveal another.

JSON: rows (a count), and findings, each with code, severity, message and rows.`

const ddlHelp = `Print the SQL that creates the tables, for your own migration tool.
The dialect is by default that of --db, and mysql covers MariaDB. Nothing is connected to.

JSON: dialect, statements.`

const pruneHelp = `Drop old history, for good: those revisions can no longer be shown or undone.
The policy is untouched, and running services carry on.

JSON: pruned, before.`

const compareHelp = `Compare the policy table with the record of what it should hold, and take the
difference in as a revision. Running services do this by themselves: by default every
5 seconds, and less often past 100,000 rows. After this command, their next check sees the edits.

Beside another program's policy table, it creates Sekisho's own tables.

JSON: ` + outcomeFields + `.`

const initHelp = `Draft a declarations file from the database's tables and foreign keys, for you to edit.
The draft grants nothing, and nothing is written to the database.
On PostgreSQL it reads the schemas in the search path.

  it finds                                      the draft has
  a table with a primary key of one column      a kind, with the operations read and write
  one foreign key to another table              in, and "domain: true" on the parent
  one foreign key to the same table             nests
  a column such as deleted_at or is_deleted     soft_delete
  a column such as title or name                label
  a table such as users                         people

A foreign key to the table of people never counts as a parent.

Whatever needs your judgement becomes a comment:
  - a table grant, for a column that names a person and for a table of members. It has from,
    until or where for a column such as expires_at, revoked_at or status;
  - the choices, for several parents, a cycle, or a column that is only named like a foreign key;
  - why a view, a key of several columns or a name that cannot be declared is left out.

Check each in and nests. A foreign key to a list of countries looks like any other,
but a role on a country would then reach everything that refers to it.

The file is one YAML or JSON document of at most 1 MiB, in UTF-8, UTF-16 or UTF-32.
Anchors, aliases and << work, up to 2 MiB when written out. The only tag allowed is !!str.
The name of a table, a column or a role is the text that you wrote. Only true, false and null
need quotes to be names, and YAML itself needs them around "*" and "team:".

JSON: text, and the counts kinds and questions.`

const serveHelp = `Serve the AuthZEN API and the policy page over your database, and create the policy's tables if need be.

Programs need a bearer token, from --token-file or $` + tokensVariable + `. With none, the API answers 401.
The file has one token a line, with # before a comment. The variable has commas between them.
A token has at least 20 characters: letters, digits and -._~+/=. A shorter one stops the start,
and so does an empty file or variable. Tokens are compared in constant time, and never logged.

People need a reverse proxy that signs them in. With no --trusted-proxy, the page is off.
The proxy must replace --user-header on every request, or a visitor can be anyone.
A header that is repeated, or that holds a comma, is refused. X-Forwarded-For is never read.
A token does not open the page, and the header does not open the API.

These routes are open, and show no subject and no ID:
  /healthz  200 while the process runs
  /readyz   200 if the database answers and the policy is current, and else 503
  /metrics  for Prometheus: Go, the process, the connection pool, and these

  metric                                 labels
  sekisho_decisions_total                operation, outcome, reason
  sekisho_decision_duration_seconds      operation, outcome
  sekisho_http_requests_total            code, route (evaluation, search, discovery or page)
  sekisho_http_request_duration_seconds  route
  sekisho_revision
  sekisho_outside_edits_total

A caller has 10 seconds to send its headers, and 30 for the whole request. An answer may take
a minute more than --timeout. For the page's imports and exports, the last two limits are
5 and 30 minutes. An idle connection is closed after 2 minutes.

The log goes to standard error, and --json makes it JSON. On SIGTERM or Ctrl-C the server
finishes its requests and exits with 0. If it has to cut some off, it exits with 130.`
