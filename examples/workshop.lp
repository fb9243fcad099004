\ Tables and chairs, whose prices fall as more are made.
Maximize
 profit: 30 tables + 20 chairs + [ - 2 tables^2 - 2 chairs^2 ] / 2
Subject To
 wood:  2 tables + chairs <= 20
 hours: tables + 2 chairs <= 22
End
