package admin_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/admin"
	"github.com/sekisho-go/sekisho/internal/editing/editor"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestAChangeIsAppliedUnlessItsPreviewWouldDiffer(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		pool, err := db.DB()
		must(t, err)
		pool.SetMaxOpenConns(1) // the preview under the lock may not ask for a second connection
		s := newSite(t, setup{db: db})
		const body = `{"add": [["g", "team:night", "editor", "comic:3"]], "remove": [["g", "user:7", "editor", "comic:1"]], %s}`
		preview := func() editor.Outcome {
			return read[editor.Outcome](s.post("chief", "changes", fmt.Sprintf(body, `"dry_run": true`)))
		}
		expecting := func(dry editor.Outcome) string { return fmt.Sprintf(`"expected_preview": %q`, dry.PreviewKey) }

		for _, meanwhile := range []string{"g, user:6, team:night, *", "p, editor, *, comic, Burn", "g, user:7, viewer, comic:1"} {
			dry := preview()
			s.seed(meanwhile)
			start := s.revision()
			s.post("chief", "changes", fmt.Sprintf(body, expecting(dry))).is(http.StatusConflict, "preview")
			same(t, "revision", s.revision(), start)
		}

		dry := preview()
		same(t, "operations", dry.Preview.Effects[0].Operations, []string{"comic.show", "episode.edit"})
		s.seed("g, user:7, viewer, comic:2\ng, user:other, team:night, comic:2")
		s.sql("UPDATE comics SET title = 'Renamed' WHERE id = 3")
		s.post("chief", "changes", fmt.Sprintf(body, fmt.Sprintf(`%s, "expected_revision": %d`, expecting(dry), dry.Revision))).is(http.StatusConflict, "revision")
		s.post("chief", "changes", fmt.Sprintf(body, expecting(dry))).is(http.StatusOK, `"changed":true`)

		s.post("chief", fmt.Sprintf("history/%d/undo", s.revision()), "{"+expecting(dry)+"}").is(http.StatusConflict, "preview")
		s.post("chief", "import?expected_preview="+dry.PreviewKey, "g, user:9, editor, comic:1").is(http.StatusConflict, "preview")
		s.post("chief", "transfers", `{"from": "team:night", "remove": true, `+expecting(dry)+"}").is(http.StatusConflict, "preview")
	})
}

func TestARowForSomebodyUnknownDrawsAWarning(t *testing.T) {
	var outage error
	s := newSite(t, setup{admin: admin.Config{
		LookupNames: func(context.Context, sekisho.Subject, []sekisho.Subject) (map[sekisho.Subject]string, error) {
			return map[sekisho.Subject]string{"user:5": "Yui Nakamura", "user:7": "Haruto Suzuki"}, outage
		},
		SearchPeople: func(_ context.Context, _ sekisho.Subject, text string, _ int) ([]admin.Person, error) {
			if text != "Yui Nakamura" {
				return nil, nil
			}
			return []admin.Person{{Subject: "user:5", Name: text}}, nil
		},
	}})
	warnings := func(caller, subject string) (typed, imported string) {
		row := "g, " + subject + ", editor, comic:3"
		return strings.Join(read[editor.Outcome](s.change(caller, change{add: row, dryRun: true})).Warnings, "\n"),
			strings.Join(read[editor.Outcome](s.post(caller, "import?dry_run=true", row)).Warnings, "\n")
	}
	for _, caller := range []string{"chief", "root"} {
		for subject, want := range map[string]string{
			"user:田中":      `the directory knows nobody as "user:田中"`,
			"user:７":       `who is "user:7"?`,
			"user：7":       `"user:7"?`,
			"user:user：7":  `who is "user:7"?`,
			"Yui Nakamura": `has no members; did you mean the person Yui Nakamura, who is "user:5"?`,
			"user:7":       "",
			"team:night":   "",
		} {
			typed, imported := warnings(caller, subject)
			if !strings.Contains(typed, want) || !strings.Contains(imported, want) || want == "" && typed+imported != "" || strings.Contains(typed, "\n") {
				t.Errorf("%s gives to %s, and hears %q or %q", caller, subject, typed, imported)
			}
		}
	}
	outage = errors.New("the directory is down")
	typed, _ := warnings("chief", "user:田中")
	same(t, "during an outage", typed, "")
}
