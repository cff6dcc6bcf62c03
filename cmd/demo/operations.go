package main

import (
	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
)

// Each kind has its own ID type, so a term's ID where an episode's belongs does not compile.
type (
	DepartmentID int64
	ComicID      int64
	EpisodeID    int64
	TermID       int64
)

// The kinds, and how they nest. Their GORM models give the tables and columns. Roles are granted on the two domains.
var (
	Department = matcher.DomainOf[department, DepartmentID]("department").Label("name")
	Comic      = matcher.DomainOf[comic, ComicID]("comic").BelongsTo(Department).Label("title")
	Episode    = matcher.ResourceOf[episode, EpisodeID]("episode").BelongsTo(Comic).Label("title")
	Term       = matcher.ResourceOf[term, TermID]("free_viewing_term").BelongsTo(Episode)
)

// The operations. Each drives the check, the list, the policy page and the decision API alike.
var (
	ViewComic   = sekisho.Define("comic.view", Comic).Needs("comic", "Watch")
	DeleteComic = sekisho.Define("comic.delete", Comic).Needs("comic", "Edit")
	// department_id names the parent, so setting it also needs comic, Edit at the destination.
	UpdateComic = sekisho.Define("comic.update", Comic).Needs("comic", "Edit").
			Sets("title").
			Protect("official", "comic.official", "Edit").
			Protect("department_id", "comic.department_id", "Edit")

	ListEpisodes  = sekisho.Define("episode.list", Comic).Needs("episode", "Watch")
	ViewEpisode   = sekisho.Define("episode.view", Episode).Needs("episode", "Watch")
	UpdateEpisode = sekisho.Define("episode.update", Episode).Needs("episode", "Edit").Sets("title")
	DeleteEpisode = sekisho.Define("episode.delete", Episode).Needs("episode", "Edit")
	ReadEpisode   = sekisho.Define("episode.read", Episode).Needs("episode", "Read")

	ListTerms = sekisho.Define("free_viewing_term.list", Episode).Needs("free_viewing_term", "Watch")
	ViewTerm  = sekisho.Define("free_viewing_term.view", Term).Needs("free_viewing_term", "Watch")
	// A term is created on episodes, so this takes EpisodeIDs.
	CreateTerm = sekisho.Define("free_viewing_term.create", Episode).
			Needs("free_viewing_term", "Publish").Only(Comic.Where("official", true))
	// Same criteria, other IDs: terms are mapped to their episodes.
	DeleteTerm = sekisho.Delegate("free_viewing_term.delete", Term, CreateTerm)
	// A term's times open its episode to anyone, so setting them is granting and needs Protect.
	UpdateTerm = sekisho.Delegate("free_viewing_term.update", Term, CreateTerm).
			Protect("starts_at", "free_viewing_term", "Publish").
			Protect("ends_at", "free_viewing_term", "Publish")
)

// declarations adds the rights that the demo's own tables give. They are read at each check, and never copied.
func declarations() sekisho.Config {
	return sekisho.Config{
		Operations: operations(),
		Everyone:   "anyone",
		TableGrants: []matcher.TableGrant{
			matcher.TableOf[staff]().User("user_id").On(Comic, "comic_id").
				RoleByValue("level", map[any]string{1: "viewer", 2: "publisher", 3: "editor"}),
			matcher.TableOf[term]().Subject("anyone").Role("reader").On(Episode, "episode_id").
				From("starts_at").Until("ends_at"),
		},
	}
}

func operations() []sekisho.AnyOperation {
	return []sekisho.AnyOperation{
		ViewComic, UpdateComic, DeleteComic,
		ListEpisodes, ViewEpisode, UpdateEpisode, DeleteEpisode, ReadEpisode,
		ListTerms, ViewTerm, CreateTerm, UpdateTerm, DeleteTerm,
	}
}
