package sekisho_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

// gorm.Model indexes deleted_at. With no statistics, SQLite would take that index for each step of a
// nest and each look at a table grant, and so read all the live rows every time.
func TestSQLiteDoesNotWalkTheIndexOfSoftDeletes(t *testing.T) {
	var sent []string
	db := testdb.Watched(t, testdb.URL(t, "sqlite"), func(statement string) { sent = append(sent, statement) })
	driveTables(db)
	for _, table := range []string{"folders", "members", "team_members", "shares"} {
		execAll(t, db, "ALTER TABLE "+table+" ADD deleted_at datetime; CREATE INDEX live_"+table+" ON "+table+" (deleted_at)")
	}
	// An index of the live rows alone must still serve.
	execAll(t, db, "DROP INDEX teams_of_user; CREATE INDEX partial_teams ON team_members (user_id) WHERE deleted_at IS NULL")
	folder := matcher.Domain[int64]("folder", "folders").Nests("parent_id").In(workspace, "workspace_id").SoftDelete("deleted_at")
	read := sekisho.Define("read", matcher.Resource[int64]("document", "documents").In(folder, "folder_id")).Needs("document", "write")
	authz := start(t, db, sekisho.Config{Operations: []sekisho.AnyOperation{read}, TableGrants: []matcher.TableGrant{
		memberGrants.SoftDelete("deleted_at"), teamGrants.SoftDelete("deleted_at"),
		matcher.Table("shares").SubjectFrom("team_id", "team:").Role("writer").On(folder, "folder_id").SoftDelete("deleted_at"),
	}})
	apply(t, authz, sekisho.Change{Add: rowsOf(drivePolicy)})
	execAll(t, db, "INSERT INTO team_members VALUES (6, 1, NULL); INSERT INTO documents VALUES (10, NULL, NULL, false)")

	sent = nil
	must(read.Can(t.Context(), authz, "user:6", 10))
	must(read.WhoCan(t.Context(), authz, 10))
	must(0, authz.Visible(t.Context(), db, "user:6", read).Table("documents").Limit(10).Pluck("id", new([]int64)).Error)

	var steps []string
	for _, statement := range slices.Clone(sent) {
		rows := must(must(db.DB()).QueryContext(t.Context(), "EXPLAIN QUERY PLAN "+statement, make([]any, strings.Count(statement, "?"))...))
		for rows.Next() {
			var step string
			must(0, rows.Scan(new(int), new(int), new(int), &step))
			steps = append(steps, step)
		}
		must(0, errors.Join(rows.Err(), rows.Close()))
	}
	plans := strings.Join(steps, "\n")
	if strings.Contains(plans, "INDEX live_") || !strings.Contains(plans, "INDEX partial_teams") {
		t.Errorf("the plans use an index on deleted_at, or not the partial one:\n%s", plans)
	}
}
