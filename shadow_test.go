package sekisho_test

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

func oldAnswer[T matcher.ID](allowed bool, err error) func(context.Context, sekisho.Subject, []T) (bool, error) {
	return func(context.Context, sekisho.Subject, []T) (bool, error) { return allowed, err }
}

func TestTheOldFunctionDecidesUntilPromotion(t *testing.T) {
	var log bytes.Buffer
	authz := fixture.Manga(t, testdb.SQLite(t), sekisho.Config{Logger: slog.New(slog.NewTextHandler(&log, nil))})
	shadow := &sekisho.Shadow{Timeout: time.Minute}
	lax := fixture.EditEpisode.Shadowed(shadow, oldAnswer[fixture.EpisodeID](true, nil))
	strict := fixture.EditEpisode.Shadowed(shadow, oldAnswer[fixture.EpisodeID](false, nil))

	fixture.Expect(t, allow, lax, authz, "user:7", 11)
	fixture.Expect(t, allow, lax, authz, "user:7", 21)
	fixture.Expect(t, deny, strict, authz, "user:7", 11)
	fixture.ExpectCounts(t, shadow, [3]int64{1, 2, 0})
	if !strings.Contains(log.String(), "episode:21: denied at step 4") || !strings.Contains(log.String(), "g, user:7, editor, comic:1") {
		t.Errorf("the explanations are not in the log:\n%s", &log)
	}
	if allowed, err := lax.Can(t.Context(), authz, "user:7"); allowed || !errors.Is(err, sekisho.ErrInvalid) {
		t.Errorf("an empty list: %v, %v", allowed, err)
	}
	if _, err := strict.Filter(t.Context(), authz, "user:7", 11); !errors.Is(err, sekisho.ErrUnsupported) {
		t.Errorf("Filter answered for the old function: %v", err)
	}
	broken := errors.New("the old check failed")
	if allowed, err := fixture.EditEpisode.Shadowed(shadow, oldAnswer[fixture.EpisodeID](true, broken)).Can(t.Context(), authz, "user:7", 11); allowed || !errors.Is(err, broken) {
		t.Errorf("got %v, %v", allowed, err)
	}

	shadow.Promote(true)
	fixture.Expect(t, deny, lax, authz, "user:7", 21)
	fixture.Expect(t, allow, strict, authz, "user:7", 11)
	fixture.ExpectCounts(t, shadow, [3]int64{1, 2, 1})
}

func TestANilShadowDoesNotMakeSekishoTheDecider(t *testing.T) {
	authz := fixture.Manga(t, testdb.SQLite(t), sekisho.Config{})
	forgotten := fixture.EditEpisode.Shadowed(nil, oldAnswer[fixture.EpisodeID](false, nil))
	if allowed, err := forgotten.Can(t.Context(), authz, "user:7", 11); allowed || !errors.Is(err, sekisho.ErrMisuse) {
		t.Errorf("got %v, %v", allowed, err)
	}
}

func TestAFailureInTheShadowChangesNothing(t *testing.T) {
	remote := matcher.Domain[int]("remote", "").From(func(ctx context.Context, ids []int) (map[int]string, error) {
		if ids[0] == 1 {
			panic("broken")
		}
		<-ctx.Done()
		return nil, ctx.Err()
	})
	use := sekisho.Define("remote.use", remote).Needs("remote", "Use")
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		authz := fixture.Manga(t, db, sekisho.Config{Operations: []sekisho.AnyOperation{use}, Timeout: time.Hour})
		shadow := &sekisho.Shadow{Timeout: time.Millisecond}
		fixture.Expect(t, allow, use.Shadowed(shadow, oldAnswer[int](true, nil)), authz, "user:7", 1)
		fixture.Expect(t, allow, use.Shadowed(shadow, oldAnswer[int](true, nil)), authz, "user:7", 2)

		fixture.ExecAll(t, db, "DROP TABLE episodes")
		err := authz.Transaction(t.Context(), func(tx *gorm.DB, authz *sekisho.Authorizer) error {
			fixture.Expect(t, allow, fixture.EditEpisode.Shadowed(shadow, oldAnswer[fixture.EpisodeID](true, nil)), authz, "user:7", 11)
			return tx.Exec("UPDATE comics SET title = 'x'").Error // PostgreSQL would refuse after a failed query
		})
		if err != nil {
			t.Error(err)
		}
		fixture.ExpectCounts(t, shadow, [3]int64{0, 0, 3})
	})
}

func TestHooksHearOfEachDecision(t *testing.T) {
	var heard []sekisho.Decision
	var log bytes.Buffer
	authz := fixture.Manga(t, testdb.SQLite(t), sekisho.Config{Hooks: []sekisho.Hooks{
		{Decision: func(_ context.Context, d sekisho.Decision) { heard = append(heard, d) }},
		sekisho.LogHooks(slog.New(slog.NewTextHandler(&log, nil))),
	}})
	fixture.Expect(t, allow, fixture.EditEpisode, authz, "user:7", 11, 12)
	fixture.Expect(t, deny, fixture.CreateTerm, authz, "user:9", 31)
	if _, err := authz.Enforce(t.Context(), "user:7", "volume:1", "comic", "Edit"); err == nil {
		t.Error("an unknown kind passed")
	}
	want := []sekisho.Decision{
		{Subject: "user:7", Operation: "episode.edit", Object: "episode", Action: "Edit", Targets: []string{"episode:11", "episode:12"}, Outcome: "allow", Reason: "granted", Revision: 1},
		{Subject: "user:9", Operation: "term.create", Object: "term", Action: "Publish", Targets: []string{"episode:31"}, Outcome: "deny", Reason: "condition", Revision: 1},
		{Subject: "user:7", Object: "comic", Action: "Edit", Targets: []string{"volume:1"}, Outcome: "error", Reason: "invalid", Err: sekisho.ErrInvalid},
	}
	if diff := cmp.Diff(want, heard, cmpopts.IgnoreFields(sekisho.Decision{}, "Start", "Duration"), cmpopts.EquateErrors()); diff != "" {
		t.Error(diff)
	}
	const line = `subject=user:9 operation=term.create object=term action=Publish targets=[episode:31] count=1 outcome=deny reason=condition revision=1 duration=`
	if !strings.Contains(log.String(), line) || heard[0].Start.IsZero() {
		t.Errorf("the log:\n%s", &log)
	}
}
