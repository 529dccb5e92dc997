package epp

// Decode reads a frame and writes the reply that reading alone leads to. It
// carries out nothing, and so touches no store.
func (s *Session) Decode(frame []byte) (reply []byte, understood bool) {
	c := s.newCall()
	run := c.decode(frame)
	if c.err != nil {
		c.result, _ = resultOf(c.err)
	}
	return c.bytes(), c.err != nil || run != nil || c.verb == "hello"
}
