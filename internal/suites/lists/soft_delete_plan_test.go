package lists

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

// gorm.Model indexes deleted_at. With no statistics, SQLite would take that index for each step of a
// nest and each look at a table grant, and so read all the live rows every time.
func TestSQLiteDoesNotWalkTheIndexOfSoftDeletes(t *testing.T) {
	var sent []string
	db := testdb.Watched(t, testdb.URL(t, "sqlite"), func(statement string) { sent = append(sent, statement) })
	DriveTables(db)
	for _, table := range []string{"folders", "members", "team_members", "shares"} {
		ExecAll(t, db, "ALTER TABLE "+table+" ADD deleted_at datetime; CREATE INDEX live_"+table+" ON "+table+" (deleted_at)")
	}
	// An index of the live rows alone must still serve.
	ExecAll(t, db, "DROP INDEX teams_of_user; CREATE INDEX partial_teams ON team_members (user_id) WHERE deleted_at IS NULL")
	folder := matcher.Domain[int64]("folder", "folders").Nests("parent_id").In(Workspace, "workspace_id").SoftDelete("deleted_at")
	read := sekisho.Define("read", matcher.Resource[int64]("document", "documents").In(folder, "folder_id")).Needs("document", "write")
	authz := Start(t, db, sekisho.Config{Operations: []sekisho.AnyOperation{read}, TableGrants: []matcher.TableGrant{
		MemberGrants.SoftDelete("deleted_at"), TeamGrants.SoftDelete("deleted_at"),
		matcher.Table("shares").SubjectFrom("team_id", "team:").Role("writer").On(folder, "folder_id").SoftDelete("deleted_at"),
	}})
	Apply(t, authz, sekisho.Change{Add: RowsOf(DrivePolicy)})
	ExecAll(t, db, "INSERT INTO team_members VALUES (6, 1, NULL); INSERT INTO documents VALUES (10, NULL, NULL, false)")

	sent = nil
	Must(read.Can(t.Context(), authz, "user:6", 10))
	Must(read.WhoCan(t.Context(), authz, 10))
	Must(0, authz.Visible(t.Context(), db, "user:6", read).Table("documents").Limit(10).Pluck("id", new([]int64)).Error)

	var steps []string
	for _, statement := range slices.Clone(sent) {
		rows := Must(Must(db.DB()).QueryContext(t.Context(), "EXPLAIN QUERY PLAN "+statement, make([]any, strings.Count(statement, "?"))...))
		for rows.Next() {
			var step string
			Must(0, rows.Scan(new(int), new(int), new(int), &step))
			steps = append(steps, step)
		}
		Must(0, errors.Join(rows.Err(), rows.Close()))
	}
	plans := strings.Join(steps, "\n")
	if strings.Contains(plans, "INDEX live_") || !strings.Contains(plans, "INDEX partial_teams") {
		t.Errorf("the plans use an index on deleted_at, or not the partial one:\n%s", plans)
	}
}
