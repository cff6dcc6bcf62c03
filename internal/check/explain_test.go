package check_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/sekishotest"
)

func TestAnExplanationTellsOfEnds(t *testing.T) {
	clock := sekishotest.NewClock(TheEnd.Add(-time.Hour))
	authz := Manga(t, testdb.SQLite(t), sekisho.Config{Now: clock.Now})
	Apply(t, authz, Adding(Freelance.Until(TheEnd)))
	const grant = "g, user:20, editor, comic:1 (until 9000-04-15T00:00:00Z)"
	for _, want := range []string{"\n    " + grant + "\n", "here, since a grant has ended: " + grant} {
		if got := Must(EditEpisode.Explain(t.Context(), authz, "user:20", 11)).String(); !strings.Contains(got, want) {
			t.Errorf("got %q", got)
		}
		clock.Advance(time.Hour)
	}
	if got := Must(EditEpisode.Explain(t.Context(), authz, "user:20", 21)).String(); strings.Contains(got, "ended") {
		t.Errorf("the grant never gave this, but got %q", got)
	}
}

func TestAnExplanationNamesTheTableAndRow(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		authz := Drive(t, db, DriveConfig())
		for _, c := range []struct {
			op      *sekisho.Operation[int64]
			subject sekisho.Subject
			id      int64
			want    string
		}{
			{ReadDocument, "user:2", 30, "g, user:2, reader, workspace:1  (table members: id = 1, workspace_id = 1, user_id = 2, level = 1)"},
			{ReadDocument, "user:6", 30, "g, user:6, team:1, *  (table team_members: user_id = 6, team_id = 1)"},
			{ReadDocument, "user:6", 30, "chain: folder:3 < folder:2 < folder:1 < workspace:1 < *"},
			{ReadDocument, sekisho.Anonymous, 40, "g, anonymous, anyone, *  (everyone)"},
			{SignDocument, "user:1", 10, "(authors, table documents: id = 10, author_id = 1)\n    p, author, *, document, sign"},
		} {
			if got := Must(c.op.Explain(t.Context(), authz, c.subject, c.id)).String(); !strings.Contains(got, c.want) {
				t.Errorf("no %q in\n%s", c.want, got)
			}
		}
	})
}

func TestAnExplanationSurvivesJSON(t *testing.T) {
	authz := Drive(t, testdb.SQLite(t), DriveConfig())
	why := Must(EditDocument.Explain(t.Context(), authz, "user:6", 20))
	var back sekisho.Explanation
	Must(0, json.Unmarshal(Must(json.Marshal(why)), &back))
	if len(why.Verdicts[0].Sources) < 2 || !reflect.DeepEqual(back, why) {
		t.Errorf("%+v came back as %+v", why, back)
	}
}
