package main

import (
	"github.com/gin-gonic/gin"
)

// The shelf is the public side. Its handlers know nothing of terms or times: a table grant opens an episode.

func (s *server) listShelf(c *gin.Context) error {
	reader, err := s.guard.Subject(c) // sekisho.Anonymous for a visitor
	if err != nil {
		return err
	}
	return renderPage[episode](c, s.authz.Visible(c, s.db, reader, ReadEpisode))
}
