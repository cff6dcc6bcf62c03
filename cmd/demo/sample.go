package main

import (
	"context"
	"errors"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
)

const (
	sampleAuthor = "demo"
	// freeEpisode is the one that the sample puts on the shelf.
	freeEpisode EpisodeID = 11
)

func samplePeople() []person {
	return []person{
		{"1", "Aoi Takahashi", "Editor in chief", "Everything, in every department.", true},
		{"6", "Kenji Sato", "Chief of 少年編集部", "That department's comics, and who may work on them.", true},
		{"8", "Misaki Ito", "Chief of 少女編集部", "That department's comics, and who may work on them.", true},
		{"7", "Haruto Suzuki", "Editor", "Edits and publishes comic 1, and nothing else.", false},
		{"5", "Yui Nakamura", "Night team", "Publishes comic 2, through the group team:night.", false},
		{"9", "Ren Kobayashi", "Auditor", "Sees every comic, and changes none.", false},
		{"3", "Sora Yamamoto", "Reader", "Edits one comic of their own, which is in no department.", false},
		{"12", "Mio Watanabe", "Legacy staff", "Has only what comic_staff gives: in a new sample, edits comic 3.", false},
		{"frontend", "Storefront", "Another program", "Asks for decisions under /access/v1.", false},
	}
}

func sampleRoles() []sekisho.Row {
	return []sekisho.Row{
		sekisho.Permission("viewer", "*", "comic", "Watch"),
		sekisho.Permission("viewer", "*", "episode", "Watch"),
		sekisho.Permission("viewer", "*", "free_viewing_term", "Watch"),
		sekisho.Permission("viewer", "*", "episode", "Read"),
		sekisho.Permission("reader", "*", "episode", "Read"),
		sekisho.Permission("publisher", "*", "free_viewing_term", "Publish"),
		sekisho.Permission("editor", "*", "comic", "Edit"),
		sekisho.Permission("editor", "*", "episode", "Edit"),
		sekisho.Permission("chief", "*", "comic.official", "Edit"),
		sekisho.Permission("chief", "*", "comic.department_id", "Edit"),
		sekisho.Permission("chief", "*", "policy", "Watch"),
		sekisho.Permission("chief", "*", "policy", "Edit"),
		sekisho.Permission("frontend", "*", "decision", "Watch"),
		sekisho.Grant("publisher", "viewer", "*"),
		sekisho.Grant("editor", "viewer", "*"),
		sekisho.Grant("chief", "editor", "*"),
		sekisho.Grant("chief", "publisher", "*"),
	}
}

func sampleGrants() []sekisho.Row {
	return []sekisho.Row{
		sekisho.Grant("user:1", "chief", "*"),
		sekisho.Grant("user:6", "chief", Department.Ref(1)),
		sekisho.Grant("user:8", "chief", Department.Ref(2)),
		sekisho.Grant("user:7", "editor", Comic.Ref(1)),
		sekisho.Grant("user:7", "publisher", Comic.Ref(1)),
		sekisho.Grant("user:5", "team:night", "*"),
		sekisho.Grant("team:night", "publisher", Comic.Ref(2)),
		sekisho.Grant("user:9", "viewer", "*"),
		sekisho.Grant("user:3", "editor", Comic.Ref(4)),
		sekisho.Grant("user:frontend", "frontend", "*"),
	}
}

func insertSampleComics(tx *gorm.DB) error {
	april := func(year, day int) instant { return instant{time.Date(year, time.April, day, 0, 0, 0, 0, time.UTC)} }
	for _, rows := range []any{
		[]department{{1, "少年編集部"}, {2, "少女編集部"}},
		[]comic{
			{1, new(DepartmentID(1)), "関所の剣", true},
			{2, new(DepartmentID(2)), "星降る放課後", true},
			{3, new(DepartmentID(1)), "からくり飛脚（読み切り）", false},
			{4, nil, "うちの猫は番頭さん", false},
		},
		[]episode{
			{11, new(ComicID(1)), "第1話 通行手形"},
			{12, new(ComicID(1)), "第2話 箱根の夜"},
			{13, new(ComicID(1)), "第3話 抜け道"},
			{21, new(ComicID(2)), "第1話 屋上の天文部"},
			{22, new(ComicID(2)), "第2話 流星群の約束"},
			{31, new(ComicID(3)), "前編"},
			{41, new(ComicID(4)), "その1 帳簿の上で昼寝"},
		},
		[]term{
			{1, new(freeEpisode), april(2020, 1), april(2100, 1)}, // open
			{2, new(EpisodeID(21)), april(2030, 8), april(2030, 15)},
		},
		[]staff{{ComicID: 3, UserID: 12, Level: 3}},
	} {
		// With no comics there may still be departments, or orphans. They stay as they are.
		if err := tx.Clauses(clause.OnConflict{DoNothing: true}).Create(rows).Error; err != nil {
			return err
		}
	}
	return nil
}

// ensureSample adds the sample to a database with no comics and no policy rows.
// It returns the sample's users if the database holds it, from now or from before.
func ensureSample(ctx context.Context, db *gorm.DB, authz *sekisho.Authorizer) ([]person, error) {
	db = db.WithContext(ctx)
	policy := authz.Adapter()
	errInUse := errors.New("the database is in use")
	unused := func(tx *gorm.DB, _ adapter.Entry) error {
		for _, table := range []string{comic{}.TableName(), policy.Table()} {
			var ids []int64
			if err := tx.Table(table).Limit(1).Pluck("id", &ids).Error; err != nil {
				return err
			}
			if len(ids) > 0 {
				return errInUse
			}
		}
		return nil
	}

	err := unused(db, adapter.Entry{})
	if err == nil {
		err = authz.Transaction(ctx, func(tx *gorm.DB, _ *sekisho.Authorizer) error {
			// Check looks again under the policy's lock, so of instances that start together one adds the sample.
			change := adapter.Change{Add: append(sampleRoles(), sampleGrants()...), Author: sampleAuthor, Reason: "sample data", Check: unused}
			if _, err := policy.In(tx).Apply(ctx, change); err != nil {
				return err
			}
			return insertSampleComics(tx)
		})
	}
	if err == nil {
		for _, table := range tablesWithIDs() {
			err = errors.Join(err, skipTakenIDs(db, table))
		}
	}
	if err != nil && !errors.Is(err, errInUse) {
		return nil, err
	}

	added, err := policy.History(ctx, adapter.HistoryQuery{Author: sampleAuthor, Limit: 1})
	if err != nil || len(added) == 0 {
		return nil, err
	}
	return samplePeople(), nil
}
