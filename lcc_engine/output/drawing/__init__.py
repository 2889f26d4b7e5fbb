"""How each kind of chart is drawn, and the axes and colours that they share."""
