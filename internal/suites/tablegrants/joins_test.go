package tablegrants

import (
	"fmt"
	"slices"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

func TestZeroNamesAParentThatExistsAndNeverADomain(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		authz := Drive(t, db, DriveConfig())
		// Folder 8 is in folder 0, and folder 9 in workspace 0. User 7 and user 6's team have rows on 0.
		ExecAll(t, db, `DELETE FROM documents;
			INSERT INTO folders VALUES (8, 0, NULL, false), (9, NULL, 0, false);
			INSERT INTO documents VALUES (1, 0, NULL, false), (80, 8, NULL, false), (90, 9, NULL, false);
			INSERT INTO members (id, user_id, workspace_id, level, accepted) VALUES (5, 7, 0, 1, true);
			INSERT INTO shares VALUES (1, 0)`)
		Apply(t, authz, sekisho.Change{Add: RowsOf("g, user:8, reader, *\ng, user:9, reader, workspace:0")})
		for _, step := range []struct {
			sql  string
			want map[sekisho.Subject][]int64
		}{
			{"SELECT 1", map[sekisho.Subject][]int64{"user:8": {1, 80, 90}}},
			{
				"INSERT INTO workspaces VALUES (0, false, false); INSERT INTO folders VALUES (0, NULL, 1, false)",
				map[sekisho.Subject][]int64{"user:2": {1, 80}, "user:8": {1, 80, 90}, "user:9": {90}},
			},
			{"UPDATE workspaces SET deleted = true WHERE id = 0; UPDATE folders SET deleted = true WHERE id = 0", nil},
		} {
			ExecAll(t, db, step.sql)
			for _, subject := range []sekisho.Subject{"user:2", "user:6", "user:7", "user:8", "user:9"} {
				ExpectDocuments(t, db, authz, ReadDocument, subject, step.want[subject]...)
			}
		}
	})
}

func TestRowsThatManyFoldersLeadToCountOnceAndTakeOneStatement(t *testing.T) {
	const depth, teams = matcher.MaxNesting, schema.MaxGrantRows/matcher.MaxNesting + 50
	for _, name := range testdb.Dialects() {
		t.Run(name, func(t *testing.T) {
			db, counter := testdb.Counted(t, testdb.URL(t, name))
			config := DriveConfig()
			config.TableGrants = []matcher.TableGrant{matcher.Table("members").User("user_id").RoleFrom("id", "team:").On(Workspace, "workspace_id")}
			authz := Drive(t, db, config)
			Ladder(t, db, depth)
			ExecAll(t, db, "UPDATE folders SET workspace_id = 1 WHERE id > 100")
			Numbered(t, db, teams, "members (id, user_id, workspace_id, level, accepted)", "100 + n, 7, 1, 1, true")
			Apply(t, authz, sekisho.Change{Add: RowsOf(fmt.Sprintf("g, team:%d, reader, *", 100+teams))})
			counter.Reset()
			if allowed, err := ReadDocument.Can(t.Context(), authz, "user:7", 100+depth); !allowed || err != nil || counter.Queries() != 1 {
				t.Errorf("got %t, %v, in %d statements", allowed, err, counter.Queries())
			}
		})
	}
}

func TestAGrantOnOneOfTwoRowsWithTheSameIDAllowsNeither(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		ExecAll(t, db, `CREATE TABLE notes (id bigint, owner_id bigint); INSERT INTO notes VALUES (1, 1), (1, 2), (2, 1);
			CREATE TABLE readers (note_id bigint, user_id bigint); INSERT INTO readers VALUES (1, 3), (2, 3), (2, 3)`)
		note := matcher.Resource[int64]("note", "notes")
		read := reads(note)
		authz := Start(t, db, granting(read, note.Grants().User("owner_id").Role("reader"), matcher.Table("readers").User("user_id").Role("reader").On(note, "note_id")))
		Apply(t, authz, sekisho.Change{Add: RowsOf("p, reader, *, thing, read")})
		for _, subject := range []sekisho.Subject{"user:1", "user:3"} {
			for _, ids := range [][]int64{{2}, {1}, {1, 2}} {
				if allowed, err := read.Can(t.Context(), authz, subject, ids...); allowed == slices.Contains(ids, 1) || allowed != (err == nil) {
					t.Errorf("%s on %v: got %t, %v", subject, ids, allowed, err)
				}
			}
		}
	})
}
