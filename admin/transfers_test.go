package admin_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho/internal/editing/editor"
)

func TestRightsAreCopiedAndHandedOverAsFarAsTheCallerMay(t *testing.T) {
	s := newSite(t, setup{policy: samplePolicy + "\ng, user:7, editor, comic:2\ng, user:7, secret-role, *\ng, user:7, letterer, comic:1\ng, user:8, viewer, comic:3"})
	s.change("root", change{add: "g, user:7, viewer, comic:3" + inAWeek}).is(http.StatusOK)
	start := s.revision()

	copying := s.post("chief", "transfers", `{"from": "user:7", "to": ["user:8", "user:9"], "until": "2300-01-15T00:00:00Z", "dry_run": true}`)
	copied := read[editor.Outcome](copying)
	same(t, "copies", lines(copied.Added), []string{
		"g, user:8, editor, comic:1" + inTwoWeeks, "g, user:9, editor, comic:1" + inTwoWeeks, "g, user:9, viewer, comic:3" + inAWeek,
	})
	same(t, "removed", copied.RemovedCount, 0)
	same(t, "left out", each(copied.LeftOut, func(o editor.Omission) string { return o.Row.Role.Name + ": " + o.Why }),
		[]string{"letterer: you can give only what you hold there yourself"})
	if strings.Contains(copying.body, "secret") || strings.Contains(copying.body, "comic:2") {
		t.Errorf("the chief is told of another department: %s", copying.body)
	}

	s.post("chief", "transfers", `{"from": "user:7", "to": ["user:9"], "remove": true}`).is(http.StatusOK)
	same(t, "revision", s.revision(), start+1)
	same(t, "the successor", s.rows("root", "subject=user:9"), []string{"g, user:9, editor, comic:1", "g, user:9, viewer, comic:3" + inAWeek})
	same(t, "the leaver", s.rows("root", "subject=user:7"), []string{"g, user:7, editor, comic:2", "g, user:7, secret-role, *", "g, user:7, letterer, comic:1"})

	for body, cause := range map[string]string{
		`{"to": ["user:9"]}`:                                                    "from",
		`{"from": "user:7"}`:                                                    "to must name",
		`{"from": "user:7", "to": "user:9"}`:                                    "array of strings",
		`{"from": "user:7", "to": [" "]}`:                                       "blank",
		`{"from": "user:7", "to": ["user:9 "]}`:                                 "space",
		`{"from": "user:7", "to": ["user:7"]}`:                                  "their own",
		`{"from": "user:7", "remove": "yes"}`:                                   "true or false",
		`{"from": "user:9", "to": ["user:\t1"]}`:                                "control character",
		`{"from": "user:7", "to": ["user:9"], "until": ""}`:                     "not a time",
		`{"from": "user:7", "to": ["user:9"], "until": "2001-01-01T00:00:00Z"}`: "passed",
	} {
		s.post("chief", "transfers", body).is(http.StatusBadRequest, cause)
	}
	s.post("7", "transfers", `{"from": "user:9", "to": ["user:7"]}`).is(http.StatusForbidden)
}

func TestRemovingAllRolesSaysWhatIsKept(t *testing.T) {
	s := newSite(t, setup{policy: samplePolicy + "\ng, user:5, editor, comic:1\ng, team:night, viewer, comic:3\ng, team:night, editor, comic:2"})
	keeps := read[editor.Outcome](s.post("chief", "transfers", `{"from": "user:5", "remove": true, "dry_run": true}`)).Preview.Keeps
	same(t, "kept", each(keeps[0].Rights, func(k editor.Kept) string { return fmt.Sprint(k.Domain.Label, k.Operations) }), []string{"Draft[comic.show]"})
	same(t, "through", lines(keeps[0].Through), []string{"g, team:night, viewer, comic:3"})
	same(t, "of one who keeps nothing", len(read[editor.Outcome](s.post("chief", "transfers", `{"from": "user:7", "remove": true, "dry_run": true}`)).Preview.Keeps), 0)
}
