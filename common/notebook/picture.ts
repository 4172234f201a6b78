import type { Drawing } from '../render/drawing';
import { svgChart } from '../render/svgChart';

export const pictureOf = (drawing: Drawing): string => svgChart(drawing).source;
