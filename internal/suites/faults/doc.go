// Package faults has only tests: of many processes on one database, and of faults.
// They run a short form, unless given -long. docs/operating.md has the commands and the
// main results. The rest are here, from one run on two busy AMD EPYC cores.
//
// # One server, MariaDB 10.11 or PostgreSQL 15
//
//   - The race of three instances made 2,588 changes on MariaDB, and 1,669 on PostgreSQL.
//   - After a writer was killed, replaying the history gave the table.
//   - In a small policy, an outside insert, update or delete reached three instances
//     within 5.2 s, and an emptied table within 8.1 s.
//
// Other tests cut, delay and silence the connection through toxiproxy, crash and restart
// a server, run behind PgBouncer, and look for what outlives Close.
//
// # Galera
//
// ".ci/servers cluster" starts the servers on loopback, and runs in about four minutes.
//
// In the race, each of three nodes has an instance in its own process. Three writers and three
// checkers pick a node at random for each call. Each change hands two grants from one user to
// the next, so an allow for an earlier user is stale. One node gets SIGKILL after a third of the
// run, and starts again after two thirds.
//
//   - On each node, every change was one whole revision, and the history gave the table.
//   - The nodes rolled back 2,204 transactions in the first third. None reached a caller.
//   - 4,799 calls failed on the killed node, and none on the others. It rejoined in 6 s, and then served 15,234.
//   - With the wait for the node taken out of the code, a short race found 59 stale allows in 14,199 checks.
//
// The other tests showed this:
//
//   - 1,200 transactions, each with a change between two of the application's rows, were all whole after 1,837 attempts.
//   - While a node is kept from applying a revoke, checks, lists, who-can and admin requests are unavailable.
//     They are right once it resumes.
//   - While it is kept from applying the deletion of a team's member or share, they wait, and then deny.
//   - With one node as the only writer, a pool of one works, and its session keeps its settings.
//
// # A PostgreSQL replica
//
// With replay paused before a revoke, answers through dbresolver are right, and an instance on the
// replica is unavailable. When the primary crashes, the instances are unavailable until the replica
// is promoted. They then answer rightly, and take a change.
package faults
