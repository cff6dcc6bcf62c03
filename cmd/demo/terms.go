package main

import (
	"errors"
	"net/http"

	"github.com/gin-gonic/gin"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/middleware"
)

const (
	insertBatch     = 500
	uniqueViolation = "23505"
)

func (s *server) listTerms(c *gin.Context) error {
	return listRows[term](s, c)
}

func (s *server) listTermsOfEpisode(c *gin.Context) error {
	return listRows[term](s, c, "episode_id = ?", middleware.ID(c, ListTerms))
}

// periodOf wants both ends even in an update, so that validation reads nothing stored.
func periodOf(c *gin.Context) (starts, ends instant, err error) {
	var body map[string]any
	if c.ShouldBindBodyWithJSON(&body) != nil {
		return starts, ends, errors.New("the body must be a JSON object with starts_at and ends_at")
	}
	if starts, err = parseInstant("starts_at", body["starts_at"]); err != nil {
		return starts, ends, err
	}
	if ends, err = parseInstant("ends_at", body["ends_at"]); err != nil {
		return starts, ends, err
	}
	if ends.at.Before(starts.at) {
		return starts, ends, errors.New("the term ends before it starts: ends_at is earlier than starts_at")
	}
	return starts, ends, nil
}

func validPeriod(c *gin.Context) error {
	_, _, err := periodOf(c)
	return err
}

func (s *server) createTerms(c *gin.Context) error {
	starts, ends, err := periodOf(c)
	if err != nil {
		return err
	}
	var created []term
	create := func(tx *gorm.DB, _ *sekisho.Authorizer) error {
		created = nil
		for _, id := range middleware.IDs(c, CreateTerm) {
			created = append(created, term{EpisodeID: &id, StartsAt: starts, EndsAt: ends})
		}
		return tx.CreateInBatches(created, insertBatch).Error
	}
	err = s.write(c, create)
	if sqlState(err) == uniqueViolation && skipTakenIDs(s.read(c), &term{}) == nil {
		err = s.write(c, create)
	}
	if err != nil {
		return err
	}
	c.JSON(http.StatusCreated, list[term]{Items: created})
	return nil
}

func (s *server) updateTerm(c *gin.Context) error {
	starts, ends, err := periodOf(c)
	if err != nil {
		return err
	}
	return updateRow[term](s, c, middleware.ID(c, UpdateTerm), term{StartsAt: starts, EndsAt: ends})
}

func (s *server) deleteTerms(c *gin.Context) error {
	return s.deleteRows(c, rowsOf(Term, &term{}, "id IN ?", middleware.IDs(c, DeleteTerm)))
}
