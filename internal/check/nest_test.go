package check_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

func TestANestCountsToItsLimitAndNoDeeper(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		authz := Drive(t, db, DriveConfig())
		Ladder(t, db, 1100) // past the 1,000 rounds at which MariaDB stops, and MySQL fails
		Apply(t, authz, sekisho.Change{Add: RowsOf("g, user:7, reader, *\ng, user:8, reader, folder:150\ng, user:9, reader, folder:250")})
		var deep []int64
		for id := range int64(matcher.MaxNesting) {
			deep = append(deep, 101+id)
		}
		ExecAll(t, db, "DELETE FROM documents WHERE id BETWEEN 203 AND 1199")
		ExpectDocuments(t, db, authz, ReadDocument, "user:2", append([]int64{10, 20, 30, 40}, deep...)...)
		ExpectDocuments(t, db, authz, ReadDocument, "user:7", append([]int64{10, 20, 30, 40, 50}, deep...)...)
		ExpectDocuments(t, db, authz, ReadDocument, "user:8", append([]int64{40}, deep[49:]...)...)
		ExpectDocuments(t, db, authz, ReadDocument, "user:9", 40)

		if detail := Must(ReadDocument.Explain(t.Context(), authz, "user:7", 201)).Verdicts[0].Detail; !strings.Contains(detail, "more than 100 deep") {
			t.Errorf("the explanation is %q", detail)
		}
		Must(0, authz.Transaction(t.Context(), func(_ *gorm.DB, authz *sekisho.Authorizer) error {
			Expect(t, Allow, ReadDocument, authz, "user:2", 200)
			Expect(t, Deny, ReadDocument, authz, "user:2", 201)
			return nil
		}))

		ExecAll(t, db, "UPDATE folders SET deleted = true WHERE id = 103")
		ExpectDocuments(t, db, authz, ReadDocument, "user:7", 10, 20, 30, 40, 50, 101, 102)
	})
}

func TestAMoveWithinANest(t *testing.T) {
	type set = map[string]any
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		var reason string
		config := DriveConfig()
		config.Hooks = []sekisho.Hooks{{Decision: func(_ context.Context, d sekisho.Decision) { reason = d.Reason }}}
		authz := Drive(t, db, config)
		Ladder(t, db, matcher.MaxNesting)
		// User 3 writes in workspace 1, and user 6 in folder 2.
		Apply(t, authz, sekisho.Change{Add: RowsOf("g, user:7, writer, *\ng, user:8, writer, workspace:2\ng, user:9, writer, workspace:1\ng, user:9, writer, workspace:2")})
		for _, c := range []struct {
			subject sekisho.Subject
			id      int64
			set     set
			want    string
		}{
			{"user:3", 3, set{"parent_id": 1}, "granted"},
			{"user:6", 3, set{"parent_id": 2}, "granted"}, // it stays
			{"user:6", 3, set{"parent_id": 2, "workspace_id": nil}, "granted"},
			{"user:6", 3, set{"parent_id": 1}, "destination"},
			{"user:3", 3, set{"parent_id": 4}, "destination"},
			{"user:7", 3, set{"parent_id": 99}, "destination"},
			{"user:7", 3, set{"parent_id": 6}, "destination"}, // which is in a cycle
			{"user:7", 1, set{"parent_id": 1}, "cycle"},
			{"user:7", 1, set{"parent_id": 3}, "cycle"},
			{"user:7", 3, set{"parent_id": 199}, "granted"},
			{"user:7", 3, set{"parent_id": 200}, "depth"},
			// To the top: of the workspace that it names, or else of "*".
			{"user:3", 3, set{"parent_id": nil}, "destination"},
			{"user:3", 3, set{"parent_id": 0}, "destination"},
			{"user:7", 3, set{"parent_id": nil}, "granted"},
			{"user:3", 3, set{"parent_id": nil, "workspace_id": 1}, "granted"},
			{"user:8", 5, set{"parent_id": nil}, "granted"},
			{"user:6", 5, set{"parent_id": nil}, "destination"},
			// A folder that keeps its own workspace gives no right to the folder that it moves into.
			{"user:8", 4, set{"parent_id": 1}, "destination"},
			{"user:9", 4, set{"parent_id": 1}, "granted"},
			// And a right to the folder above gives none to another workspace.
			{"user:6", 3, set{"workspace_id": 2}, "destination"},
			{"user:9", 3, set{"workspace_id": 2}, "granted"},
			// Without its own workspace it takes that of the folder above.
			{"user:8", 5, set{"workspace_id": nil}, "destination"},
			{"user:9", 5, set{"workspace_id": nil}, "granted"},
			{"user:8", 4, set{"workspace_id": nil}, "destination"},
		} {
			err := EditFolder.AuthorizeUpdate(t.Context(), authz, c.subject, c.set, c.id)
			if reason != c.want || (err == nil) != (c.want == "granted") || err != nil && !errors.Is(err, sekisho.ErrDenied) {
				t.Errorf("%s sets %v on folder %d: got %s, %v; want %s", c.subject, c.set, c.id, reason, err, c.want)
			}
		}
	})
}

func TestConditionsTestTheNearestOfANestAndFollowItsMoves(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		inRoot := sekisho.Define("in root", Document).Needs("document", "read").Only(Folder.Where("parent_id", nil))
		move := sekisho.Define("move", Folder).Needs("folder", "write").Only(Workspace.Where("archived", false)).Sets("parent_id", "workspace_id")
		authz := Drive(t, db, sekisho.Config{Operations: []sekisho.AnyOperation{inRoot, move}})
		Apply(t, authz, sekisho.Change{Add: RowsOf("g, user:7, writer, *")})
		ExpectDocuments(t, db, authz, inRoot, "user:7", 10, 40)

		ExecAll(t, db, "UPDATE workspaces SET archived = true WHERE id = 1")
		for want, set := range map[bool]map[string]any{Allow: {"parent_id": 3}, Deny: {"workspace_id": nil}} {
			if err := move.AuthorizeUpdate(t.Context(), authz, "user:7", set, 5); (err == nil) != want {
				t.Errorf("%v: got %v", set, err)
			}
		}
	})
}

// Folder 5 lies in folder 2, but in another workspace. What one of them allows must not be remembered for the other.
func TestThingsOfOneNestKeepTheirOwnChains(t *testing.T) {
	db := testdb.SQLite(t)
	authz := Drive(t, db, DriveConfig())
	for _, ids := range [][]int64{{20, 50}, {50, 20}} {
		if got := Must(EditDocument.Filter(t.Context(), authz, "user:3", ids...)); !slices.Equal(got, []int64{20}) {
			t.Errorf("of %v it allows %v", ids, got)
		}
	}
	if got := fmt.Sprint(Must(ReadDocument.Explain(t.Context(), authz, "user:6", 50)).Verdicts[0].Chain); got != "[folder:5 folder:2 folder:1 workspace:2 *]" {
		t.Errorf("the chain is %s", got)
	}
}

func TestTwoLockedMovesCannotMakeACycle(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		authz := Drive(t, db, DriveConfig())
		Apply(t, authz, sekisho.Change{Add: RowsOf("g, user:7, writer, *")})
		results := make(chan error)
		for moved, into := range map[int64]int64{1: 4, 4: 3} {
			go func() {
				results <- authz.Transaction(t.Context(), func(tx *gorm.DB, authz *sekisho.Authorizer) error {
					set := map[string]any{"parent_id": into}
					if err := EditFolder.AuthorizeUpdate(t.Context(), authz, "user:7", set, moved); err != nil {
						return err
					}
					time.Sleep(50 * time.Millisecond) // for the other to check meanwhile, if it can
					return tx.Table("folders").Where("id = ?", moved).Updates(set).Error
				})
			}()
		}
		if first, second := <-results, <-results; (first == nil) == (second == nil) || !errors.Is(errors.Join(first, second), sekisho.ErrDenied) {
			t.Errorf("got %v and %v, want one denial", first, second)
		}
		Expect(t, Allow, EditFolder, authz, "user:7", 1, 2, 3, 4)
	})
}
