package sekisho_test

import (
	"slices"
	"strings"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestRowsOfTheApplicationStandForGrants(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		authz := drive(t, db, driveConfig())
		for subject, want := range map[sekisho.Subject][]int64{
			sekisho.Anonymous: {40},
			"user:1":          {10, 40},
			"user:2":          {10, 20, 30, 40},
			"user:4":          {40}, // has not accepted
			"user:5":          {40}, // has a level that is not mapped
			"user:6":          {20, 30, 40, 50},
			"user:0":          {40},
			"user:01":         {40},
			"user:1abc":       {40},
		} {
			expectDocuments(t, db, authz, readDocument, subject, want...)
		}
		expectDocuments(t, db, authz, editDocument, "user:2")
		expectDocuments(t, db, authz, editDocument, "user:3", 10, 20, 30)
		expectDocuments(t, db, authz, signDocument, "user:1", 10, 40)
		expectDocuments(t, db, authz, signDocument, "user:3")
		expectDocuments(t, db, authz, deleteDocument, "user:1") // a grant on the document says nothing of its folder

		want := []sekisho.Subject{"author", "team:1", "user:3", "user:6", "writer"}
		if got := must(editDocument.WhoCan(t.Context(), authz, 30)); !slices.Equal(got, want) {
			t.Errorf("WhoCan gives %v, want %v", got, want)
		}
	})
}

func TestAnExplanationNamesTheTableAndRow(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		authz := drive(t, db, driveConfig())
		for _, c := range []struct {
			op      *sekisho.Operation[int64]
			subject sekisho.Subject
			id      int64
			want    string
		}{
			{readDocument, "user:2", 30, "g, user:2, reader, workspace:1  (table members: id = 1, workspace_id = 1, user_id = 2, level = 1)"},
			{readDocument, "user:6", 30, "g, user:6, team:1, *  (table team_members: user_id = 6, team_id = 1)"},
			{readDocument, "user:6", 30, "chain: folder:3 < folder:2 < folder:1 < workspace:1 < *"},
			{readDocument, sekisho.Anonymous, 40, "g, anonymous, anyone, *  (everyone)"},
			{signDocument, "user:1", 10, "(authors, table documents: id = 10, author_id = 1)\n    p, author, *, document, sign"},
		} {
			if got := must(c.op.Explain(t.Context(), authz, c.subject, c.id)).String(); !strings.Contains(got, c.want) {
				t.Errorf("no %q in\n%s", c.want, got)
			}
		}
	})
}

func TestALockingCheckReadsTableGrantsAsTheyAreNow(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		authz := drive(t, db, driveConfig())
		must(0, authz.Transaction(t.Context(), func(tx *gorm.DB, authz *sekisho.Authorizer) error {
			execAll(t, tx, "INSERT INTO team_members VALUES (7, 1)")
			expect(t, allow, editDocument, authz, "user:7", 20, 30)
			expect(t, deny, editDocument, authz, "user:7", 10)
			expect(t, deny, editDocument, authz, "user:1", 60)
			return nil
		}))
		if db.Name() == "sqlite" { // whose transactions admit no other writer
			return
		}
		must(0, authz.Transaction(t.Context(), func(tx *gorm.DB, authz *sekisho.Authorizer) error {
			must(0, tx.Find(&[]driveMember{}).Error) // MySQL takes its snapshot here
			execAll(t, db, "DELETE FROM members WHERE user_id = 3; DELETE FROM team_members WHERE user_id = 6; INSERT INTO team_members VALUES (8, 1)")
			expect(t, deny, editDocument, authz, "user:3", 30)
			expect(t, deny, editDocument, authz, "user:6", 30)
			expect(t, allow, editDocument, authz, "user:8", 30)
			return nil
		}))
	})
}
