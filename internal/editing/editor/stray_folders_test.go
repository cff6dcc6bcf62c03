package editor

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

// newStrayDrive has folder 3 name workspace 2, below the folders 1 and 2 of workspace 1.
func newStrayDrive(t *testing.T, db *gorm.DB, policy string) *world {
	w := newDrive(t, db)
	w.reset(parse(rootRow + chiefs + policy))
	w.sql("INSERT INTO members VALUES (1, 1, 1)\nUPDATE folders SET workspace_id = 2 WHERE id = 3")
	return w
}

func peopleIn(preview *Preview) string {
	var told []string
	for _, effect := range kept(preview.Effects, func(e Effect) bool { return e.Subject.Person }) {
		text := effect.Subject.Name + " in " + effect.Domain.Name
		for _, name := range slices.Concat(effect.Gains, effect.Losses)[0].Except {
			text += " except " + name.Name
		}
		told = append(told, text)
	}
	return strings.Join(told, "; ")
}

func TestAPreviewTellsAStrayFromTheFolderAboveIt(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		w := newStrayDrive(t, db, "")
		w.sql("INSERT INTO members VALUES (2, 2, 1)\nINSERT INTO team_members VALUES (3, 7)\nINSERT INTO shares VALUES (7, 1)")
		// So many grants elsewhere that only those near the change are read.
		w.readLimit = 20
		for i := range w.readLimit {
			w.sql(fmt.Sprintf("INSERT INTO shares VALUES (7, %d)", 100+i))
		}
		for add, want := range map[string]string{
			"p, role1, folder:1, doc, print":    "user:1 in folder:1 except folder:3; user:2 in folder:3",
			"p, role2, workspace:2, doc, print": "user:3 in folder:3",
		} {
			outcome, err := w.dryRun(root, add, "")
			must(t, err)
			if got := peopleIn(outcome.Preview); got != want || !outcome.Preview.CountedAll {
				t.Errorf("%s: got %q, want %q; warnings: %q", add, got, want, outcome.Warnings)
			}
		}
	})
}

func TestAPreviewOwnsUpToAStrayOutsideTheCallersDomains(t *testing.T) {
	const row = "g, user:3, role1, folder:2"
	w := newStrayDrive(t, testdb.SQLite(t), "\n"+row)
	outcome, err := w.dryRun(chief, "", row)
	must(t, err)
	if got := peopleIn(outcome.Preview); got != "user:3 in folder:2" || outcome.Preview.CountedAll || !strings.Contains(outcome.Warnings[0], "belongs elsewhere") {
		t.Errorf("%s: %q", got, outcome.Warnings)
	}
}

func TestTooManyFoldersToLookForStraysAreOwnedUpTo(t *testing.T) {
	const row = "g, user:3, role1, folder:1"
	w := newStrayDrive(t, testdb.SQLite(t), "\n"+row+"\np, role1, workspace:1, doc, print")
	w.readLimit = 2
	// A chief may still remove a row there, and look at the roles.
	outcome, err := w.dryRun(chief, "", row)
	must(t, err)
	if outcome.Preview.CountedAll || !strings.Contains(outcome.Warnings[0], "in the table folders") {
		t.Errorf("%+v: %q", *outcome.Preview, outcome.Warnings)
	}
	wantError(t, "the roles", failure(w.Roles(t.Context(), chief, "folder:1", "", Page{Limit: 10})), nil)
	wantError(t, "a grant", failure(w.dryRun(chief, "g, user:4, role1, folder:1", "")), fault.ErrDenied)
	rights, err := w.Rights(t.Context(), root, "user:3", Page{Limit: 10})
	if err != nil || !slices.Equal(rights.TooMany, []string{"folders"}) {
		t.Errorf("rights: too many in %v: %v", rights.TooMany, err)
	}
}
